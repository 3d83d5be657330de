"""What every page shares. Start with `page.py`, which runs a page, and `app_settings.py`."""
