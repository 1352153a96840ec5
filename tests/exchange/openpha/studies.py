"""Model-made Open-PHA studies."""

import json

from lopa.exchange.openpha import read_openpha


def references(*identities):
    return [{"ID": identity} for identity in identities or ["empty"]]


def safeguard(identity, tag, pfd, kind="", credited="true"):
    return {"ID": identity, "Safeguard": f"About {identity}", "Ipl_Tag": tag, "Pfd": pfd,
            "Safeguard_Type": kind, "Is_Ipl": credited, "Selected_Sil": "null"}  # fmt: skip


def separator():
    """Two LOPA causes of one consequence, and one cause that is only in the HAZOP."""

    def rupture(*safeguards):
        return {
            "ID": "q",
            "Consequence": "Rupture at P &gt; 40 bar",
            "Lopa_Required": "true",
            "Consequence_Severity_ID": "s4",
            "Tmel": "",
            "Mel": "",
            "Conditional_Modifiers": [
                {"ID": "m", "CM_Description": "Ignition", "CM_Probability": "0.5"}
            ],
            "Safeguard_IDs": references(*safeguards),
            "Lopa_Recommendation_IDs": references(),
        }

    causes = [
        {
            "ID": "c1",
            "Cause": "Outlet blocked",
            "Frequency": "1E-1",
            "Enabling_Events": [{"ID": "e", "EE_Description": "Running", "EE_Probability": "0.25"}],
            "Consequences": [rupture("trip", "psv", "round")],
        },
        {
            "ID": "c2",
            "Cause": "Gas blow-by",
            "Frequency": "1E+0",
            "Enabling_Events": [{"ID": "empty", "EE_Description": "", "EE_Probability": ""}],
            "Consequences": [rupture("alarm", "psv", "trip")],
        },
        {
            "ID": "c3",
            "Cause": "Gauge sticks",
            "Frequency": "",
            "Consequences": [{"ID": "n", "Consequence": "None", "Consequence_Severity_ID": None}],
        },
    ]
    deviation = {"ID": "d", "Deviation": "High pressure", "Causes": causes}
    return {
        "Overview": {"Study_Name": "Separator", "Facility": "Example plant"},
        "Settings": {"Ds_Rev": 39, "Lopa_Mode": "Explicit", "Encrypt": False},
        "Nodes": [{"ID": "v", "Node_Description": "V-100", "Deviations": [deviation]}],
        "Safeguards": [
            safeguard("psv", "PSV-100", "1.0E-2", "PSV"),
            safeguard("alarm", "", "0.1", "Alarm"),
            safeguard("trip", "PZT-100", "", "SIF"),
            safeguard("round", "", "0.1", credited="false"),
        ],
        "Risk_Criteria": {
            "Likelihoods": [{"ID": "l2", "Frequency": "1E-2"}],
            "Severities": [
                {"ID": "s4", "Severity_Type": "Safety", "Code": "4", "RM_Tmel": "1E-5"},
                {"ID": "a2", "Severity_Type": "Asset", "Code": "2", "RM_Tmel": "1E-2"},
            ],
        },
    }


def causes(study):
    return study["Nodes"][0]["Deviations"][0]["Causes"]


def read(study):
    return read_openpha(json.dumps(study).encode(), "study.opha")
