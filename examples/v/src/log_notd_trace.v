module main

fn trace(_ string) {}
