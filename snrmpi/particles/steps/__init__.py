"""The kinds of step that a particle takes, each written for one vector of particles."""
