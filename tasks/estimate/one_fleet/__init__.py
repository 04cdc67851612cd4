"""One fleet as it stands at the follow-up's end. ``vehicles.py`` has its vehicles, and ``state.py`` adds the tires."""
