"""The page `/staffing`: how many servers are needed, hour by hour."""
