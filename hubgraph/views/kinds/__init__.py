"""How each kind of result is shown, a file each: its tables, text, headlines and charts."""
