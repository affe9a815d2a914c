"""Will the queue hold? Items arrive at random, and follow a policy from station to station."""
