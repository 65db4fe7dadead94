"""`python -m pathround`."""

from pathround.cli import main

if __name__ == "__main__":
    main()
