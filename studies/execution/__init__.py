"""Running many points: in this process or on a cluster, and saving each as it finishes. It asks no question itself."""
