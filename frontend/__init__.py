"""Templates, styles and scripts. They are served as they are, without a build step."""
