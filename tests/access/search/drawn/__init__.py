"""Archives and requests drawn by chance, from few enough values that they meet often."""
