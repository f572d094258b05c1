"""The entry point, which `python -m procflow` reaches too."""

import sys


def main() -> None:
    try:
        from procflow.app import run  # here, so that Ctrl-C during the imports prints no traceback

        run()
    except KeyboardInterrupt:
        sys.exit(130)


if __name__ == "__main__":
    main()
