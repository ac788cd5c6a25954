"""One server that changes speed (Bratiichuk, Chechelnitsky and Usar, 2021).

Each customer in an orbit of m places retries on their own. A service that starts with i customers
present keeps the rate μ_i to its end, and earns α_i. `schedules` solves any such schedule, and
`strategies` finds the best of a family.
"""
