"""The table tire_events: from files of any layout to stays."""
