"""The public logs by name. docs/logs.md is generated from these entries."""

from dataclasses import replace
from functools import partial

from mdlh.study.samples.public import derived_graphs, given_graphs, sources
from mdlh.study.samples.public.entry import PublicLog

_GCASTLE_README = "the README of github.com/gcastle-hub/dataset"
_RULE_OF_CASES = "the target often follows the source directly within a case"

_ORANGE = PublicLog(
    what="one day of trains on the Orange Line of Boston's subway; a type is a station and a direction",
    origin="real",
    graph="physical",
    edge="the target is the next station",
    guided=True,
    source=sources.SUBWAY,
    convert=partial(derived_graphs.subway, line="orange"),
    has_causes=True,
)
_WIRELESS = PublicLog(
    what="telecom alarms on 55 devices",
    origin="real",
    graph="labelled by people",
    edge="the source causes the target, by Huawei's graph",
    guided=True,
    source=sources.WIRELESS,
    convert=given_graphs.packed_alarms,
    grouped=True,
    published={"THP": 57.7, "PC": 43.0, "PCMCI": 42.3, "ADM4": 40.7},
    published_in=_GCASTLE_README,
)
_LINKED_ALARMS = replace(_WIRELESS, convert=given_graphs.alarms, linked=True, published={}, published_in="")
_RECEIPT = PublicLog(
    what="the steps of applications for a permit, by case",
    origin="real",
    graph="derived by a rule",
    edge=_RULE_OF_CASES,
    guided=True,
    source=sources.RECEIPT,
    convert=derived_graphs.process_log,
    has_causes=True,
    grouped=True,
)
_SPYCON = PublicLog(
    what="spikes of 20 neurons out of a larger network",
    origin="simulated",
    graph="the simulator's",
    edge="a synapse",
    guided=True,
    source=sources.SPYCON_LONG,
    series="spycon",
    convert=given_graphs.spycon,
)


def _coarse_orange(tick: int) -> PublicLog:
    return replace(
        _ORANGE,
        what=f"the Orange Line with its times cut to {tick} s, and each tick's rows sorted by type",
        convert=partial(derived_graphs.subway, line="orange", tick=tick),
    )


PUBLIC_LOGS = {
    "subway-red": replace(
        _ORANGE, what=_ORANGE.what.replace("Orange", "Red"), convert=partial(derived_graphs.subway, line="red")
    ),
    "subway-orange": _ORANGE,
    "subway-orange-120s": _coarse_orange(120),
    "subway-orange-300s": _coarse_orange(300),
    "openssh": PublicLog(
        what="the messages of an SSH server, without their process numbers",
        origin="real",
        graph="derived by a rule",
        edge=f"{_RULE_OF_CASES}, here a process",
        guided=True,
        source=sources.OPENSSH,
        convert=derived_graphs.openssh,
        has_causes=True,
    ),
    "boutique": PublicLog(
        what="calls between the services of the Online Boutique under load",
        origin="real",
        graph="physical",
        edge="the source calls the target, as the traces record",
        guided=True,
        source=sources.BOUTIQUE,
        convert=derived_graphs.traces,
        has_causes=True,
        time_unit="ns",
        grouped=True,
    ),
    "receipt": _RECEIPT,
    "helpdesk": replace(
        _RECEIPT,
        what="the steps of a help desk's first 4,000 tickets",
        source=sources.HELPDESK,
        convert=partial(derived_graphs.process_log, n_cases=4000),
    ),
    "chat": PublicLog(
        what="the messages of a channel's 25 busiest speakers, to the minute",
        origin="real",
        graph="labelled by people",
        edge="the target replies to the source three times or more",
        guided=True,
        source=sources.CHAT,
        convert=derived_graphs.chat,
        has_causes=True,
    ),
    "football": PublicLog(
        what="who played the ball in one match",
        origin="real",
        graph="derived by a rule",
        edge="the source passes to the target three times or more",
        guided=True,
        source=sources.FOOTBALL,
        convert=derived_graphs.football,
    ),
    "flights": PublicLog(
        what="a month of flights from New York; a type is leaving for, or arriving at, one of 15 airports",
        origin="real",
        graph="physical",
        edge="the flight that leaves is the one that arrives",
        guided=True,
        source=sources.FLIGHTS,
        convert=derived_graphs.flights,
        has_causes=True,
    ),
    "junction": PublicLog(
        what="three hours of a traffic light, and the cars at its detectors",
        origin="real",
        graph="derived by a rule",
        edge="one light often follows the other; or green, or an approaching car, brings a car to the stop line",
        guided=True,
        source=sources.JUNCTION,
        convert=derived_graphs.junction,
    ),
    "volleyball": PublicLog(
        what="the touches of the ball in two matches; a type is a team and a skill",
        origin="real",
        graph="derived by a rule",
        edge=f"{_RULE_OF_CASES}, here a rally",
        guided=True,
        source=sources.VOLLEYBALL,
        convert=derived_graphs.volleyball,
        has_causes=True,
        grouped=True,
    ),
    "wireless": _WIRELESS,
    "microwave-24": replace(
        _LINKED_ALARMS,
        what="telecom alarms on 439 linked devices",
        guided=False,
        source=sources.MICROWAVE_24,
        series="microwave",
        published={"THP": 37.2, "PC": 22.7, "PCMCI": 32.7, "ADM4": 26.2},
        published_in=_GCASTLE_README,
    ),
    "microwave-25": replace(
        _LINKED_ALARMS,
        what="telecom alarms on 474 linked devices",
        guided=False,
        source=sources.MICROWAVE_25,
        series="microwave",
        published={"THP": 33.9, "PC": 19.2, "PCMCI": 29.2, "ADM4": 25.2},
        published_in=_GCASTLE_README,
    ),
    "csl2023": replace(
        _LINKED_ALARMS,
        what="alarms on 45 linked devices",
        origin="not stated to be real",
        graph="given by its authors",
        source=sources.CSL_2023,
        published={"PC, told part of the truth": 71.0},
        published_in="the organisers' demonstrative_code.ipynb in github.com/huawei-noah/trustworthyAI",
    ),
    "causalnet": replace(
        _LINKED_ALARMS,
        what="alarms on 40 linked devices",
        origin="simulated",
        graph="the simulator's",
        source=sources.CAUSALNET,
    ),
    "spycon-long": _SPYCON,
    "spycon-tiny": replace(_SPYCON, what=f"a shorter run of {_SPYCON.what}", guided=True, source=sources.SPYCON_TINY),
    "ren-20": replace(
        _SPYCON,
        what="spikes of 20 neurons that excite and inhibit",
        source=sources.REN,
        convert=given_graphs.ren,
        time_unit="ms",
    ),
}
