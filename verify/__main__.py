"""``python -m verify`` runs the ``hardprice`` command."""

from verify.cli import main

if __name__ == "__main__":
    main()
