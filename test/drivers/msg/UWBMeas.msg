DwmAnchor[] measurements
