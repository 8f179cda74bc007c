# The image runs this configuration until you mount your own in its place. It has no trunks, so it carries no calls.
admin:
  listen: 127.0.0.1:8080   # The image's health check uses the admin API.
