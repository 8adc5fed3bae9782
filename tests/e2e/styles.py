"""Writes a scheme's lists in the styles that people use, for the reader to read back."""

from fractions import Fraction

PAIRS = [("a", "b"), ("c", "d"), ("drift", "kick"), ("alpha", "beta"), ("my_a", "my_b"), ("A_COEFFS", "B_COEFFS")]
SINGLES = ["w", "gamma", "g", "weights", "coef"]


def decimal(x):
    """Exactly: the schemes of the test have entries of 12 places."""
    return f"{'-' if x < 0 else ''}{abs(x) * 10**12 // 10**12}.{int(abs(x) * 10**12) % 10**12:012d}"


def tex_number(rng, x):
    fraction = rf"{'-' if x < 0 else ''}\frac{{{abs(x.numerator)}}}{{{x.denominator}}}"
    return rng.choice([decimal(x), fraction, rf"{decimal(10 * x)} \times 10^{{-1}}"])


class Language:
    def __init__(self, entry, base, wrappers, lists, end="", comment="#", wrap="\n    "):
        self.entry, self.base, self.wrappers, self.lists = entry, base, wrappers, lists
        self.end, self.comment, self.wrap = end, comment, wrap

    def number(self, rng, x):
        if not self.wrappers:
            return tex_number(rng, x)
        return rng.choice(self.wrappers).format(d=decimal(x), p=x.numerator, q=x.denominator)


LANGUAGES = [
    Language(
        "{}[{}]",
        0,
        ["{d}", "{d}L", "RCONST({d})", "({p}.0 / {q})", "static_cast<Value>({d})", "(double){p} / {q}"],
        ["static const double {name}[{n}] = {{{items}}}", "std::array<double, {n}> {name}{{{items}}}"],
        ";",
        "//",
    ),
    Language(
        "{}({})",
        1,
        ["{d}d0", "{d}_dp", "{p}.0d0/{q}", "dble({d})"],
        ["real(dp), parameter :: {name}({n}) = [{items}]", "{name} = (/ {items} /)"],
        comment="!",
        wrap=" &\n    & ",
    ),
    Language(
        "{}[{}]",
        0,
        ["{d}", "{p}/{q}", "mpf('{d}')", "Fraction({p}, {q})", "np.float64({d})"],
        ["{name} = [{items}]", "{name} = np.array([{items}], dtype=float)", "{name}: list[float] = [{items}]"],
    ),
    Language(
        "{}[{}]",
        1,
        ["{d}", "{p}//{q}", "convert(T, {p} // {q})", 'big"{d}"', 'parse(BigFloat, "{d}")'],
        ["const {name} = [{items}]", "{name} = T[{items}]", "{name} = @SVector [{items}]"],
    ),
    Language("{}({})", 1, ["{d}", "{p}/{q}", "vpa('{d}')"], ["{name} = [{items}]"], ";", "%", " ...\n    "),
    Language("{}_{{{}}}", 1, None, [], r" \\", "%"),
    Language("{}{}", 1, ["{d}", "{d}e0", "{p}/{q}"], ["{name} = {items}"]),
]


def whole_list(rng, language, name, values):
    items = "".join(
        (", " if rng.random() < 0.7 else "," + language.wrap) * (k > 0) + language.number(rng, x)
        for k, x in enumerate(values)
    )
    return [rng.choice(language.lists).format(name=name, n=len(values), items=items)]


def entries(rng, language, name, values):
    """Equal entries may be chained or copied, and one may be what the others leave of their sum."""
    names = [language.entry.format(name, language.base + k) for k in range(len(values))]
    statements, chained = [], set()
    rest = rng.randrange(3 * len(values))
    for k, x in enumerate(values):
        twin = next((j for j in range(k + 1, len(values)) if values[j] == x and j not in chained), None)
        earlier = next((j for j in range(k) if values[j] == x), None)
        if k in chained:
            continue
        if k == rest and len(values) > 1:
            others = " + ".join(names[:k] + names[k + 1:])
            statements.append(f"{names[k]} = {language.number(rng, sum(values))} - ({others})")
        elif twin is not None and rng.random() < 0.5:
            chained.add(twin)
            statements.append(f"{names[k]} = {names[twin]} = {language.number(rng, x)}")
        else:
            copies = earlier is not None and rng.random() < 0.5
            statements.append(f"{names[k]} = {names[earlier] if copies else language.number(rng, x)}")
    return statements


def script(rng, lists):
    language = rng.choice(LANGUAGES)
    if rng.random() < 0.1:
        lines = [f"#define {name}{k} {decimal(x)}" for name, values in lists.items() for k, x in enumerate(values, 1)]
        return "\n".join(rng.sample(lines, len(lines))) + "\n"
    write = whole_list if language.lists and rng.random() < 0.4 else entries
    statements = [one for name, values in lists.items() for one in write(rng, language, name, values)]
    if rng.random() < 0.6:
        rng.shuffle(statements)
    beside = ", & " if not language.wrappers else "; "
    ends = [language.end + "\n"] * 3 + [f"{language.end}  {language.comment} see (3.14)\n", beside]
    return "".join(one + rng.choice(ends) for one in statements) + "\n"


def sheet(rng, lists):
    stages = max(map(len, lists.values()))
    names = rng.sample(list(lists), len(lists)) if "kick" not in lists else list(lists)
    mark, end = rng.choice([(",", ""), (";", ""), ("\t", ""), (" | ", ""), (" & ", r" \\")])

    def cell(values, j):
        return "" if j >= len(values) else f"${tex_number(rng, values[j])}$" if end else decimal(values[j])

    rows = [[str(j + 1), *(cell(lists[name], j) for name in names)] for j in range(stages)]
    if rng.random() < 0.5:
        rng.shuffle(rows)
    return "".join(mark.join(row) + end + "\n" for row in [["j", *names], *rows])


def random_entries(rng, count):
    """They add up to 1, and none is small enough to pass for a rounding error of a sum."""
    while True:
        values = [Fraction(rng.randrange(-(10**12), 10**12) | 1, 10**12) for _ in range(count - 1)]
        values.append(1 - sum(values))
        if all(abs(x) > 0.12 for x in values):
            return values


def symmetric_entries(rng, count):
    half = random_entries(rng, (count + 1) // 2)
    outer = [x / 2 for x in half[: count // 2]]
    outer = [Fraction(round(x * 10**12), 10**12) for x in outer]
    if count % 2:
        return [*outer, 1 - 2 * sum(outer), *outer[::-1]]
    outer[-1] = Fraction(1, 2) - sum(outer[:-1])
    return outer + outer[::-1]


def merged(flows):
    result = []
    for letter, x in flows:
        if result and result[-1][0] == letter:
            result[-1] = (letter, result[-1][1] + x)
        else:
            result.append((letter, x))
    return result


def example(rng):
    """Flags, a text, and the flows that they stand for."""
    form = rng.choice(["lists", "lists", "--weights", "--flat", "--sweeps"])
    extent = rng.choice(["", "", "--half", "--from-centre"])
    first, second = "BA" if rng.random() < 0.3 else "AB"
    count = rng.randrange(3, 8)
    draw = symmetric_entries if extent or rng.random() < 0.5 else random_entries
    if form == "--weights":
        numbers = draw(rng, count)
        flows = [flow for w in numbers for flow in ((first, w / 2), (second, w), (first, w / 2))]
    elif form == "--sweeps":
        numbers = draw(rng, 2 * count)
        flows = [(letter, x) for k, x in enumerate(numbers) for letter in (first + second)[:: (-1) ** k]]
    else:
        outer, inner = draw(rng, count), draw(rng, count - 1)
        numbers = [x for pair in zip(outer, inner) for x in pair] + outer[-1:]
        flows = [((first, second)[k % 2], x) for k, x in enumerate(numbers)]
    given = numbers[: (len(numbers) + 1) // 2] if extent else numbers
    if form == "lists":
        names = dict(zip("AB", rng.choice(PAIRS)))
        lists = dict(sorted({first: given[::2], second: given[1::2]}.items()))
        lists = {names[letter]: values for letter, values in lists.items()}
    else:
        lists = {rng.choice(SINGLES): given}
    if extent == "--from-centre":
        lists = {name: values[::-1] for name, values in lists.items()}
    flags = [form] * (form != "lists") + [extent] + ["--b-first"] * (first == "B")
    return " ".join(flags), (sheet if rng.random() < 0.25 else script)(rng, lists), merged(flows)
