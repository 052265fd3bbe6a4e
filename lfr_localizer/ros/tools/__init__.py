"""What runs beside the localizer: the demo, a player, a simulator and a planner."""
