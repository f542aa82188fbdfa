"""python -m chartfit"""

from chartfit.cli import main

if __name__ == "__main__":
    main()
