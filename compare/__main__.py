"""The `compare` command, also installed as `malbp-compare`."""

from malbp.launch import launch


def main() -> None:
    launch("compare.cli")


if __name__ == "__main__":
    main()
