"""What a graph holds, how users' values become that, and how it is stored."""
