"""What every step uses: errors, alerts, results, limits and the handling of text."""
