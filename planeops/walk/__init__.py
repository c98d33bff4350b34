"""The walk of Verdegem et al. (2008): steps, walks, type-selective HSQCs and anchors."""
