"""What the pages share: templates, styles and scripts."""
