"""The quantities of a two-phase measurement, and the columns that hold them."""

import math
import re
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from hxnet import units
from hxnet.errors import SpecificationError, suggestion
from hxnet.tables.meaning.headings import fits, split_heading
from hxnet.tables.table import Column, TableFile


class Role(NamedTuple):
    meaning: str
    unit: str
    names: str  # without case and punctuation
    short_names: str = ""  # these may mean something else, and count only if none of the others is there
    allowed: tuple[float, float] = (math.ulp(0), math.inf)
    usual: tuple[float, float] = (0, math.inf)  # a column wholly outside is hardly in SI


def _of_both_phases(
    symbol: str, meaning: str, unit: str, names: str, liquid: tuple[float, float], gas: tuple[float, float]
) -> dict[str, Role]:
    roles = {}
    for phase, marks, usual in (("liquid", "l f liq liquid", liquid), ("gas", "g v vap gas vapour vapor", gas)):
        spellings = [name + mark for name in names.split() for mark in marks.split()]
        spellings += [mark + name for name in names.split() for mark in marks.split() if len(mark) > 1]
        roles[f"{symbol}_{phase[0]}"] = Role(f"{phase}'s {meaning}", unit, " ".join(spellings), usual=usual)
    return roles


_ANY = -math.inf, math.inf
# By the fields of a Saturation.
PROPERTIES = {
    **_of_both_phases("rho", "density", "kg/m^3", "rho \N{GREEK SMALL LETTER RHO} density dens", (20, 2e4), (0, 2e3)),
    **_of_both_phases("mu", "viscosity", "Pa s", "mu μ eta η viscosity visc dynamicviscosity", (0, 0.05), (0, 1e-3)),
    **_of_both_phases("k", "conductivity", "W/(m K)", "k lambda λ conductivity thermalconductivity", (0, 5), (0, 1)),
    **_of_both_phases("cp", "specific heat", "J/(kg K)", "cp specificheat heatcapacity", (100, 1e6), (100, 1e6)),
    "h_lg": Role(
        "latent heat",
        "J/kg",
        "hlg hfg hlv hgl ifg ilg ilv dhv dhvap δhv δhvap δhlv latentheat heatofvaporization heatofvaporisation "
        "enthalpyofvaporization enthalpyofvaporisation latentheatofvaporization latentheatofvaporisation",
        usual=(5e3, math.inf),
    ),
    "sigma": Role("surface tension", "N/m", "sigma \N{GREEK SMALL LETTER SIGMA} sigmal surfacetension", usual=(0, 0.2)),
    "p_critical": Role("critical pressure", "Pa", "pcritical pcrit pcr criticalpressure", usual=(1e5, math.inf)),
    "molar_mass": Role("molar mass", "kg/mol", "molarmass molecularweight molecularmass molwt", "M MW", usual=(0, 1)),
}
ROLES = {
    "fluid": Role("fluid", "", "fluid refrigerant workingfluid medium"),
    "diameter": Role(
        "diameter",
        "m",
        "diameter dh dhyd hydraulicdiameter di din dint dinner innerdiameter internaldiameter tubediameter",
        "d D",
        allowed=(1e-7, math.inf),
        usual=(0, 0.15),
    ),
    "G": Role("mass flux", "kg/(m^2 s)", "massflux massvelocity", "G"),
    "x": Role("quality", "", "quality vapourquality vaporquality xmean xavg xm", "x", allowed=(0, 1)),
    "p_sat": Role("saturation pressure", "Pa", "psat saturationpressure", "p pressure", usual=(3e3, math.inf)),
    "T_sat": Role("saturation temperature", "K", "tsat saturationtemperature tevap tcond", "T temperature"),
    "q": Role("heat flux", "W/m^2", "heatflux qflux qw qwall", "q", allowed=_ANY, usual=(300, math.inf)),
    "htc": Role(
        "heat transfer coefficient",
        "W/(m^2 K)",
        "htc heattransfercoefficient htp alphatp htcmean",
        "h alpha \N{GREEK SMALL LETTER ALPHA}",
        usual=(100, math.inf),
    ),
    "dpdz": Role(
        "frictional pressure gradient",
        "Pa/m",
        "dpdzfric dpdzfriction dpdzfr dpdzf frictionalpressuregradient frictionalgradient",
        "dpdz dpdl dpdx pressuregradient δpl δpδz",
        usual=(100, math.inf),
    ),
    "dT": Role("difference between wall and saturation", units.TEMPERATURE_DIFFERENCE, "dtwall dtsat", allowed=_ANY),
    "length": Role("length", "m", "length heatedlength", "L", allowed=(1e-7, math.inf), usual=(0, 50)),
    "roughness": Role("roughness", "m", "roughness", allowed=(0, math.inf), usual=(0, 5e-3)),
    "aspect_ratio": Role("short side over long side", "", "aspectratio", allowed=(0, 1)),
    "heated_share": Role("heated share of the perimeter", "", "heatedshare", allowed=(math.ulp(0), 1)),
    "inclination": Role("inclination", "rad", "inclination", allowed=(-math.pi, math.pi)),
    "chevron_angle": Role("chevron angle", "rad", "chevronangle", allowed=(0, math.pi / 2)),
    "enlargement": Role("enlargement", "", "enlargement enlargementfactor", allowed=(1, math.inf)),
    **PROPERTIES,
}
_MEASURED = re.compile(r"(?<=.)(exp|experimental|meas|measured)$|^(experimental|measured)")
_SUBSCRIPTS = ("c", "f", "k", "in")  # T_f is hardly in Fahrenheit


def role_named(name: str) -> str:
    for role in ROLES:
        if role.lower() == str(name).lower() or (role in PROPERTIES and _key(str(name)) in ROLES[role].names.split()):
            return role
    raise SpecificationError(f"There is no quantity {name!r}.{suggestion(str(name), ROLES)} Use: {', '.join(ROLES)}.")


def find_columns(table: TableFile, chosen: Mapping[str, str], others: Mapping[str, object]) -> dict[str, Column]:
    """By role: the `chosen` columns, and those that their names give away for the roles not among `others`."""
    found = {role: _chosen(table, role, heading) for role, heading in chosen.items()}
    free = [column for column in table.columns if column.position not in {each.position for each in found.values()}]
    for role in ROLES:
        if role not in found and role not in others and (column := _recognised(table, role, free)):
            found[role] = column
    return found


def column_named(table: TableFile, name: str) -> Column | None:
    """By its name or its whole heading, in another letter case if need be."""
    for same in (lambda text: text == name, lambda text: text.lower() == name.lower()):
        matches = [each for each in table.columns if same(each.name) or same(table.header.cell(each.position))]
        if len(matches) > 1:
            raise table.fault(table.header, matches[1], "there is another column of this name. Rename one.")
        if matches:
            return matches[0]
    return None


def no_column(table: TableFile, name: str) -> SpecificationError:
    names = [column.name for column in table.columns]
    return SpecificationError(f"{table.path} has no column {name!r}.{suggestion(name, names)} {listed(table)}")


def passed_over(table: TableFile, role: str) -> str:
    """A sentence on the column that has the name of a quantity but not its unit, if there is one."""
    for column in table.columns:
        if column.name.lower() in ROLES[role].short_names.lower().split():
            fault = f"is in {column.unit!r}, which is not" if column.unit else "could be something else without"
            return f" Column {column.name!r} {fault} a unit of the {ROLES[role].meaning}."
    return ""


def listed(table: TableFile) -> str:
    return f"Its columns: {', '.join(table.header.filled)}."


def _chosen(table: TableFile, role: str, heading: str) -> Column:
    """A unit after the column's name, as in `D [mm]`, supplies one that the table lacks."""
    name, unit = split_heading(str(heading))
    if column := column_named(table, str(heading)):
        unit = column.unit
    elif not (column := column_named(table, name)):
        raise no_column(table, name)
    if role == "fluid":
        return column
    if unit and column.unit and unit != column.unit:
        raise table.fault(table.header, column, f"its unit is {column.unit!r}, not {unit!r}.")
    in_name = (unit for _, unit in _readings(column, role) if unit.lower() not in _SUBSCRIPTS or unit.isupper())
    return column._replace(unit=unit or column.unit or next(filter(None, in_name), ""))


def _recognised(table: TableFile, role: str, columns: list[Column]) -> Column | None:
    names, short_names = ROLES[role].names.split(), ROLES[role].short_names.split()
    has_both_cases = not ("".join(table.header.cells).isupper() or "".join(table.header.cells).islower())
    ranked: dict[Column, tuple[int, bool]] = {}
    for column in columns:
        for name, unit in _readings(column, role):
            key = _key(name)
            is_subscript = not column.unit and unit in _SUBSCRIPTS
            if key in names and not (is_subscript and unit == "in"):
                rank = 0
            elif key in map(str.lower, short_names) and not is_subscript:
                # Without a unit, Q is a heat rate, H a height and t a time.
                is_other = role in PROPERTIES or (len(name) == 1 and name not in short_names and has_both_cases)
                if not fits(unit, ROLES[role].unit) if unit else is_other:
                    continue
                rank = 1
            else:
                continue
            ranked[column._replace(unit=unit)] = rank, bool(rank) and name[0] not in [each[0] for each in short_names]
            break
    best = [column for column, rank in ranked.items() if rank == min(ranked.values())]
    if len(best) > 1:
        raise SpecificationError(
            f"{table.path}: the {ROLES[role].meaning} could be column {best[0].name!r} or {best[1].name!r}. "
            f'Choose with --column "{role}={best[0].name}", or columns= in Python.'
        )
    return best[0] if best else None


def _key(name: str) -> str:
    return _MEASURED.sub("", re.sub(r"[\W_]", "", name.lower()))


def _readings(column: Column, role: str) -> Iterator[tuple[str, str]]:
    """Ways to part the heading into a name and a unit, as `G_kg_m2s` and `q, kW/m2` need."""
    yield column.name, column.unit
    if column.unit and not fits(column.unit, ROLES[role].unit):  # as in (dp/dz) or h (exp)
        yield f"{column.name} {column.unit}", ""
    for gap in re.finditer(r" in |[_ ,/]+", column.name):
        name, unit = column.name[: gap.start()], column.name[gap.end() :].replace("_", "/")
        if name and unit and not unit.isdigit() and fits(unit, ROLES[role].unit):
            yield name, column.unit or unit
