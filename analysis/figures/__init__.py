"""The figures of Melkoumian and Protas, and a few that they lack."""
