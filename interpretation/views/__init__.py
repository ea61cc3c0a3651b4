"""The pages. Each view fetches through `access`, calls one service, and renders."""
