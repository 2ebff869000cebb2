"""The `compare` command, also installed as `malbp-compare`."""

from malbp.cli.launch import launch


def main() -> None:
    launch("compare.cli.app")


if __name__ == "__main__":
    main()
