"""The items of a data sheet, by topic. A key is a column of the SRS sheet, or lopa's own."""

from lopa.model.text import Text

TOPICS: dict[Text, dict[str, Text]] = {
    Text("Function"): {
        "description": Text("Description"),
        "hazards": Text("Hazards served"),
        "sensors": Text("Sensors"),
        "logic": Text("Logic and permissives"),
        "final_elements": Text("Final elements"),
        "measurements": Text("Measurements and ranges"),
        "trip_points": Text("Trip points"),
        "output_actions": Text("Output actions"),
        "success": Text("Success criteria"),
        "energise": Text("Energise or de-energise to trip"),
    },
    Text("Safety"): {
        "safe_state": Text("Safe state"),
        "concurrent_states": Text("States hazardous together"),
        "dangerous_outputs": Text("Dangerous output combinations"),
        "common_cause": Text("Common cause"),
        "response_time": Text("Response time (s)"),
        "process_safety_time": Text("Process safety time (s)"),
    },
    Text("Integrity"): {
        "demand_sources": Text("Sources of demand"),
        "demand_rate": Text("Demands (/yr)"),
        "mode": Text("Mode"),
        "sil": Text("Required SIL"),
        "failure_measure": Text("Required PFD or PFH"),
        "relies_on": Text("Layers that the target relies on"),
        "design": Text("Design and voting"),
        "spurious_trip_rate": Text("Highest spurious trip rate (/yr)"),
        "test_interval": Text("Test interval (h)"),
        "test_method": Text("Test method"),
        "repair_time": Text("Repair time (h)"),
    },
    Text("Operation"): {
        "manual_shutdown": Text("Manual shutdown"),
        "reset": Text("Reset"),
        "start_up": Text("Start-up and restart"),
        "bypasses": Text("Bypasses"),
        "plant_modes": Text("Plant modes"),
        "failure_modes": Text("Failure modes"),
        "detected_fault": Text("On detected fault"),
        "interfaces": Text("Interfaces"),
    },
    Text("Other requirements"): {
        "program": Text("Application program"),
        "environment": Text("Environmental extremes"),
        "survival": Text("Survival of a major accident"),
    },
}
LABELS = {key: label for items in TOPICS.values() for key, label in items.items()}
