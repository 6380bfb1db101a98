"""OpenStreetMap data: its objects, what their tags mean, and the network that they make."""
