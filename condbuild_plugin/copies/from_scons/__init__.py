"""`scons os=linux,windows` for a script without `env.Matrix`: that run hands over to the copies."""
