"""Scripts for developers: data builders, benchmarks and long trials. None of them ships."""
