"""The imgui user interface: panels that read the state and call actions."""
