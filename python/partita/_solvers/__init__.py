"""One file for each public function, named for it. What they share has an underscore."""
