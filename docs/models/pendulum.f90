! A model for "splitopt tune": the pendulum q'' = -sin q, up to t = 20. Each case is another swing.
! Build it with: gfortran -O2 pendulum.f90 -o pendulum
program pendulum
  implicit none
  integer, parameter :: most = 400000  ! flows in a line
  character(len=32*most), save :: line
  character, save :: letter(most)
  double precision, save :: t(most)
  double precision :: q, p
  integer :: which, length, n, k, status
  do
    length = 0
    do  ! in pieces, since padding the whole line with blanks would take longer than the run
      read (*, '(a)', advance='no', size=n, iostat=status) line(length + 1:length + 4096)
      length = length + n
      if (status /= 0) exit
    end do
    if (is_iostat_end(status)) exit
    n = count([(line(k:k) == 'A' .or. line(k:k) == 'B', k=1, length)])
    read (line(:length), *) which, (letter(k), t(k), k=1, n)
    q = 0.5d0 + mod(which*0.618d0, 1d0)
    p = 0
    do k = 1, n
      if (letter(k) == 'A') q = q + 20*t(k)*p
      if (letter(k) == 'B') p = p - 20*t(k)*sin(q)
    end do
    write (*, '(*(es26.17e3))') q, p
    flush (6)
  end do
end program
