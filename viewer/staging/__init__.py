"""Describes the scene as a `Picture`: the models, guides, gimbal and trails in each viewport."""
