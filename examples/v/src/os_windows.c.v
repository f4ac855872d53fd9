module main

const system = 'Windows'
