"""Operations as they run: their jobs, attempts and outages."""
