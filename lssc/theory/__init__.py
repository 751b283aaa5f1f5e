"""The operations: plain functions from models to models, closed forms and numbers."""
