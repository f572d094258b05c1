"""`python -m procflow` is the `procflow` command."""

from procflow.app import main

if __name__ == "__main__":
    main()
