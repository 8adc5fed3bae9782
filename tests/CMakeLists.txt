# Tests and tools may include anything.
include_directories(${PROJECT_SOURCE_DIR})

# Without SPLITOPT_FUZZ the fuzz targets are only compiled, so that they are linted and stay whole.
foreach(name table ini protocol equation)
  if(SPLITOPT_FUZZ)
    add_executable(fuzz_${name} fuzz/${name}.c)
    target_link_options(fuzz_${name} PRIVATE -fsanitize=fuzzer)
  else()
    add_library(fuzz_${name} OBJECT fuzz/${name}.c)
  endif()
  target_link_libraries(fuzz_${name} PRIVATE clients-commands)
endforeach()
if(NOT SPLITOPT_TESTS)
  return()
endif()

pkg_check_modules(CMOCKA REQUIRED IMPORTED_TARGET cmocka)
file(GLOB unit_tests CONFIGURE_DEPENDS unit/test_*.c)
foreach(source IN LISTS unit_tests)
  get_filename_component(name ${source} NAME_WE)
  add_executable(${name} ${source})
  target_link_libraries(${name} PRIVATE clients-commands lib-api PkgConfig::CMOCKA)
  add_test(NAME ${name} COMMAND ${name})
endforeach()

add_executable(bit_for_bit cross/bit_for_bit.c)
target_link_libraries(bit_for_bit PRIVATE core-search)
add_test(NAME bit_for_bit COMMAND bit_for_bit)

foreach(name kernels searches archive held_out energies operators)
  add_executable(bench_${name} bench/${name}.c)
  target_link_libraries(bench_${name} PRIVATE sql lib-request)
endforeach()

add_executable(bench_qubits bench/qubits.c)
target_link_libraries(bench_qubits PRIVATE lib-circuit)

add_executable(example ../docs/example.c)
target_link_libraries(example PRIVATE libsplitopt)

add_executable(example_pendulum ../docs/examples/pendulum.c)
target_link_libraries(example_pendulum PRIVATE libsplitopt m)

file(GLOB ensemble_sources ../tools/ensembles/*.c)
add_executable(ensembles ${ensemble_sources})
target_link_libraries(ensembles PRIVATE lib-base PkgConfig::FFTW)

add_executable(pendulum ../docs/models/pendulum.c)
target_link_libraries(pendulum PRIVATE m)
