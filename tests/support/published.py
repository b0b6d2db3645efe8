"""Constants as their authors published them."""

from measurements import measured


def published(system):
    """Each constant as it is written, with its unit, and as a number."""
    table = measured("published_kinetics").fillna({"unit": ""})
    rows = table[table.system == system]
    written = {row.constant: f"{row.value} {row.unit}" if row.unit else row.value for row in rows.itertuples()}
    return written, dict(zip(rows.constant, rows.value, strict=True))
