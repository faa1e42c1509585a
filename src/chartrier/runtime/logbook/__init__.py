"""Operations as they are kept and sealed."""
