module main

const system = 'a BSD'
