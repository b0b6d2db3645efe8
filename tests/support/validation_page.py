"""Writes docs/validation.md from the comparisons that the tests made."""

from collections import defaultdict

_INTRODUCTION = """# Validation

Every row is a comparison that a test makes, and that test fails outside the tolerance. `make validation` runs
those tests and writes this page.

Only the first part compares with measurements. The rest shows that the equations are solved correctly, not
that they describe a given plant.
"""
_PARTS = {
    "measured": ("Against measured data", "References are measurements on plants and pilot rigs."),
    "printed": ("Against published calculations", "References are figures that the source calculated and printed."),
    "computed": (
        "Against closed forms and other programs",
        "References are closed forms, or solutions of the same equations by another method.",
    ),
}


def _figure(number):
    return f"{number:.6g}"


def _line(row):
    ours, reference = row["ours"], row["reference"]
    if row["between"] is not None:
        low, high = row["between"]
        shown = f"at least {low:g}" if high is None else f"at most {high:g}" if low is None else f"{low:g} to {high:g}"
        cells = shown, _figure(ours), "", ""
    elif row["rel"] is not None:
        cells = _figure(reference), _figure(ours), f"{100 * (ours / reference - 1):+.2g} %", f"{100 * row['rel']:g} %"
    else:
        cells = _figure(reference), _figure(ours), f"{ours - reference:+.2g}", f"{row['abs']:g}"
    return "| " + " | ".join((row["case"], row["quantity"].replace("|", "/"), *cells)) + " |"


def render(rows):
    text = [_INTRODUCTION]
    for origin, (title, about) in _PARTS.items():
        topics = defaultdict(list)
        for row in sorted(rows, key=lambda row: row["order"]):
            if row["origin"] == origin:
                topics[row["topic"]].append(row)
        if topics:
            text.append(f"## {title}\n\n{about}\n")
        for topic, found in topics.items():
            heading, _, notes = topic.partition("\n")
            text.append(f"### {heading.rstrip('.')}\n")
            text += [notes.strip() + "\n"] if notes.strip() else []
            text.append("| Case | Quantity | Reference | Ours | Error | Tolerance |\n|---|---|--:|--:|--:|--:|")
            text.append("\n".join(map(_line, found)) + "\n")
    return "\n".join(text)
