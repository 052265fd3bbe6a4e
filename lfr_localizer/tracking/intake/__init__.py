"""From what a sensor reports to what it says: screened, timed, corrected and smoothed."""
