"""Results as people see them: computed sentences, and Plotly figures in one theme."""
