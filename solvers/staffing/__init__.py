"""How many equal servers an ordinary queue needs: Erlang's models A, B and C, steady or through a day."""
