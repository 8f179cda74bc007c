# What the image runs until a file is mounted in its place. It carries no call.
admin:
  listen: 127.0.0.1:8080   # for the health check
