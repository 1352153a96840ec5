"""Studies that strain the report."""

import random

from lopa.model.study import About
from tests.studies import event, factor, gate, ipl, layer, node, option, row, sif, study

CAUSE = "Отказ контура регулирования межфазного уровня в электродегидраторе первой ступени"
LAYER = "Сигнализация предельного давления и вмешательство оператора"
OUTCOME = "Воспламенение топливовоздушного облака с повреждением соседних технологических блоков"
HOSTILE = (
    '<script>window.hit=1</script><img src="absent.png" onerror="window.hit=1">'
    "</text></svg></style>=1+1 @SUM(A1) {{7*7}} {x} ' &amp; \x00\x07\x1b\u202e"
)


def tank(**fields):
    """0.1 × 0.1 + 0.2 × 0.5 × 0.1 = 0.02 a year against 1e-4: the SIF needs 0.005."""
    target = {"consequence": "Pool fire", "tolerable_frequency": 1e-4}
    return study(
        row("Overfill", "Level loop fails", ipl(0.1, "LAH-1"), sif("SIF-1"), frequency=0.1,
            id="A", justification="Site records", extra=(("Action", "Check the gauge"),), **target),
        row("Overfill", "Wrong tank", factor("enabling", value=0.5, name="At night"),
            ipl(0.1, "LAH-1", name="L1"), sif("SIF-1"), frequency=0.2, id="B", **target),
        **fields,
    )  # fmt: skip


def crowded():
    """15 causes and 8 layers; 25 outcomes as an event tree, and 25 as consequences."""
    layers = [ipl(0.5, name=f"{LAYER} {n}") for n in range(4)]
    layers += [ipl(0.123, f"ЩЖ-{n}01Ш") for n in range(3)] + [sif("ПАЗ-101")]
    hazard = "Разгерметизация электродегидратора с выбросом нефти"
    parts = [
        row(hazard, f"{CAUSE} № {n}", *layers, frequency=0.0123 * (n + 1), tolerable_damage=1e-3)
        for n in range(15)
    ]
    parts += [layer("Водозавеса", 0.1), layer("Б-2", "?")]
    for first in range(5):
        parts.append(
            node(hazard, f"У{first}", "", 0.2, "Водозавеса" * (first % 2),
                 description=OUTCOME, heading="Воспламеняется ли выброшенная нефть немедленно?")
        )  # fmt: skip
        parts += [
            node(hazard, f"У{first}.{second}", f"У{first}", 0.2, "Б-2" * (second % 2),
                 description=OUTCOME, damage=10.0**second, heading="Распространяется ли пожар?")
            for second in range(5)
        ]  # fmt: skip
    after = [factor("modifier", value=0.1, name="Присутствие персонала в опасной зоне"),
             factor("mitigation", value=0.1, name="Пожаротушение")]  # fmt: skip
    parts += [
        row("Переполнение резервуара", f"{CAUSE} № {n % 15}", *layers, *after[: 1 + n // 25],
            frequency=0.1, consequence=f"{OUTCOME} {n % 25}", tolerable_frequency=1e-7)
        for n in range(30)
    ]  # fmt: skip
    parts.append(
        row("Помпаж компрессора", CAUSE, sif("ПАЗ-102-АВС", 0.00123), frequency=12.3,
            category="окружающая среда", tolerable_frequency=1.23e-5)
    )  # fmt: skip
    return study(*parts, layer("ПАЗ-101", "?", description=LAYER), language="ru")


def merging(levels=12):
    """An event tree whose branches merge at each level, with a barrier that redirects."""
    parts = [row("Leak", "Seal fails", frequency=0.1), layer("DELUGE", 0.1)]
    after = ""
    for level in range(levels):
        parts.append(node("Leak", f"a{level}", after, 0.3, heading=f"Question {level}"))
        parts.append(node("Leak", f"b{level}", after, "rest", heading=f"Question {level}"))
        after = f"a{level} b{level}"
    parts.append(node("Leak", "fire", after, 1.0, "DELUGE", if_stopped="wet", damage=1000))
    parts.append(node("Leak", "wet", description="Water damage", damage=5))
    return study(*parts)


def forest():
    """A fault tree too wide and too deep for a page, with a shared gate and repeated events."""
    events = [event(f"Е{n}", 0.01, description=CAUSE[: 20 + 3 * n]) for n in range(20)]
    events += [event("НЕРАЗВ", 0.1, kind="undeveloped"), event("ДОМ", kind="house")]
    chain = [
        gate(f"Ц{n}", "and" if n % 2 else "or", f"Е{n}", f"Ц{n + 1}", description=LAYER)
        for n in range(7)
    ]
    return study(
        gate("ВЕРХ", "or", "Ц0", "ШИРОКИЙ", "ГОЛОС", description=OUTCOME),
        gate("ШИРОКИЙ", "and", *(f"Е{n}" for n in range(20)), "ГОЛОС"),
        gate("ГОЛОС", "atleast", "Е1", "Е2", "НЕРАЗВ", minimum=2),
        gate("Ц7", "xor", "Е7", "НЕ"),
        gate("НЕ", "not", "ДОМ"),
        *chain,
        *events,
        language="ru",
    )


def hostile():
    """The same hostile words in every place that a user can type."""
    tag, top, end = (f"{HOSTILE} {n}" for n in range(3))
    about = About(**dict.fromkeys(set(About.__struct_fields__) - {"other"}, HOSTILE))
    return study(
        row(HOSTILE, HOSTILE, ipl(0.1, name=HOSTILE, description=HOSTILE), ipl(tag=top), sif(tag),
            id=HOSTILE, frequency=0.1, consequence=HOSTILE, category=HOSTILE, severity=HOSTILE,
            tolerable_frequency=1e-5, justification=HOSTILE, extra=((HOSTILE, HOSTILE),)),
        row(end, HOSTILE, frequency=0.1),
        node(end, "<b>", "", 1.0, description=HOSTILE, heading=HOSTILE, damage=1),
        layer(tag, "?", description=HOSTILE, source=HOSTILE),
        option(tag, HOSTILE, 0.001, 5),
        gate(top, "or", "<i>", "<u>", description=HOSTILE),
        event("<i>", 0.1, description=HOSTILE),
        event("<u>", 0.1, source=HOSTILE),
        about=about.replace(other=((HOSTILE, HOSTILE),)),
        file=HOSTILE,
    )  # fmt: skip


def site(rows):
    """Four causes a hazard, five layers, eight causes a SIF."""
    draw = random.Random(1)
    return study(
        *(
            row(
                f"Hazard {n // 4}",
                f"Cause {n} of the unit",
                *(ipl(draw.choice([0.1, 0.5, 0.2, 0.01])) for _ in range(5)),
                sif(f"SIF-{n // 8}"),
                frequency=round(draw.uniform(0.01, 1), 3),
                consequence=f"Fire {n // 4}",
                tolerable_frequency=1e-6,
            )
            for n in range(rows)
        )
    )


def fifteen_by_eight():
    """One hazard with 15 causes and 8 layers, as a meeting would project it."""
    tags = {"PIC-1": 0.1, "PAH-2": 0.1, "NRV-3": 0.1, "RO-4": 0.01, "PSV-5": 0.01, "RD-6": 0.05}
    causes = ["Feed valve fails open", "Cooling water is lost", "Outlet is blocked in error"]
    rows = [
        row("Overpressure of V-101", f"{causes[n % 3]} {n + 1}",
            *(ipl(pfd, tag, name=tag) for k, (tag, pfd) in enumerate(tags.items()) if (n + k) % 3),
            ipl("?", "XV-7", name="New"), sif("SIF-8"),
            factor("modifier", value=0.5, name="Ignition"),
            frequency=0.02 * (n + 1), consequence="Vessel bursts", tolerable_frequency=1e-7)
        for n in range(15)
    ]  # fmt: skip
    shared = [layer(tag, equipment=("PT-9",)) for tag in ("PIC-1", "PAH-2")]
    return study(*rows, *shared)
