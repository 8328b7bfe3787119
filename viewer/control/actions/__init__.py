"""Actions: functions that change the state, called by keys, panels and lessons."""
