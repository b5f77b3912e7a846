"""Schemas in several files: `;# import` and `;# include`."""
