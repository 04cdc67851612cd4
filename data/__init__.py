"""The example inputs."""
