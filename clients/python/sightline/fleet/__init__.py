"""The `sightline-fleet` command. Its modules are not a public interface."""
