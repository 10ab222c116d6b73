// Usage: go run signature.go FILE [URL]
package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"log"
	"net/http"
	"os"
	"time"
)

func signature(url string, document []byte) (string, error) {
	client := http.Client{Timeout: 5 * time.Second}
	response, err := client.Post(url+"/signature", "application/graphql", bytes.NewReader(document))
	if err != nil {
		return "", err
	}
	defer response.Body.Close()
	var reply struct{ Signature, Code, Detail string }
	if err := json.NewDecoder(response.Body).Decode(&reply); err != nil {
		return "", err
	}
	if response.StatusCode != http.StatusOK {
		return "", fmt.Errorf("%s: %s", reply.Code, reply.Detail)
	}
	return reply.Signature, nil
}

func main() {
	log.SetFlags(0)
	if len(os.Args) < 2 {
		log.Fatal("Usage: go run signature.go FILE [URL]")
	}
	url := "http://127.0.0.1:7070"
	if len(os.Args) > 2 {
		url = os.Args[2]
	}
	document, err := os.ReadFile(os.Args[1])
	if err != nil {
		log.Fatal(err)
	}
	result, err := signature(url, document)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(result)
}
