"""Plots, the case table and the HTML page. Matplotlib loads only when something is drawn."""
