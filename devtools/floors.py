"""Print each dependency at the oldest version that setup.cfg allows, as requirements for pip."""

from devtools.package import floors

if __name__ == "__main__":
    for name, version in floors().items():
        print(f"{name}=={version}")
